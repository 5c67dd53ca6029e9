"""Schedules in layers: circles, villages that borrow dice, and overlap at the bottom."""
