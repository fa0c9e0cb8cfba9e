"""Running unattended: uploads, the inbox, the schedule, failure notices and pruning."""
