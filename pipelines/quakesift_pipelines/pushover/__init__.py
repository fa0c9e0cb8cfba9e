"""Sends flagged buildings to the engine, and keeps what comes back."""
