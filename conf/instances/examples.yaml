# The worked examples of all five papers.
example: "*"
