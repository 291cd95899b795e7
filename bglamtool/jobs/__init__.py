"""Files in, files and a record out: a module for each command. Nothing here knows of Click."""
