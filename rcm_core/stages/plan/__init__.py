"""RCM classes, overhaul or replace, the budgeted plan and the forecast."""
