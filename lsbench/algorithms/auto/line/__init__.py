"""The part of `auto` for flow shops in which every job moves as one lot."""
