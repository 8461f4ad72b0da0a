"""Statistics on a table of runs: tables in, tables out. Nothing here knows of shops."""
