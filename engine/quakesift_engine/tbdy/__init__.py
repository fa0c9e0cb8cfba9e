"""This package assesses a building by the single-mode pushover of TBDY 2018, chapter 15."""
