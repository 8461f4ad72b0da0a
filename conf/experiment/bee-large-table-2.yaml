# The same study on the numbers of jobs in the paper's Table 2, which are not those of its text.
defaults: [bee-large, _self_]
description: The bee colony and four rivals, three of them reconstructions, on 10 to 100 jobs

instances: [flow-lines-table-2]
