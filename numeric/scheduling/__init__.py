"""Shifts and bookings, chosen together with the queue and the no-shows."""
