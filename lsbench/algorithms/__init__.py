"""The searches and exact solvers. `catalogue` lists them."""
