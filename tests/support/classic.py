"""Small classic files of our own, one in each layout."""

FJSP = "2 3 1.5\n2 2 1 7 3 9 1 2 4\n1 2 2 6 3 8\n"
FJSP_SETUPS = (
    "2 2 1\n2 1 1 7 2 1 5 2 4\n1 1 2 6\n\n"
    "1 2 1000000\n3 4 1000000\n1000000 1000000 1000000\n"
    "1000000 1000000 1000000\n1000000 5 6\n1000000 7 8\n"
)
JSP = "2 3\n2 11 0 12 1 13\n0 21 2 22 1 0\n"
JSP_MATRICES = "2\n3\n11 12 13\n21 22 0\n3 1 2\n1 3 2\n"
FLOWSHOP = "3\n2\n11 12\n21 22\n31 32\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    "  3  2  873654221  99  90\nprocessing times :\n 11 21 31\n 12 22 32\n"
)
HYBRID = "3\n2\n2 2\n11 12\n21 22\n31 32\n"
LIBRARY = (
    "A set of 2 instances, from 1994.\n+++++\n instance one\n+++++\n A 2x3 shop (Table 1)\n"
    f"{JSP}+++++\n instance two\n+++++\n Another\n1 2\n1 5 0 6\n+++ EOF +++\n"
)
SAMPLES = {
    "fjsp": FJSP,
    "fjsp-setups": FJSP_SETUPS,
    "jsp": JSP,
    "jsp-matrices": JSP_MATRICES,
    "flowshop": FLOWSHOP,
    "taillard": TAILLARD,
    "hybrid": HYBRID,
    "library": LIBRARY,
}
