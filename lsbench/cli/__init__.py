"""The `lsbench` command. Each module imports slow libraries only inside its functions."""
