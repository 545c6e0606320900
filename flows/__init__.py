"""What runs, and in which order."""

from adcarry.tasks.telemetry import switch_off

switch_off()
