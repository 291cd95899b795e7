"""The jobs of `inspect`: a module a subcommand."""
