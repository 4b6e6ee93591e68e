"""The searches, and the frozen record of one."""
