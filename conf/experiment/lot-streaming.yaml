# Defersha's annealing paper, section 5.1 and Table 3. Problems a and b are pure shops, c and d
# hybrid; b and d are split into sublots.
description: Lot streaming in pure against hybrid flow shops

instances:
  - generator:
      quick: [hffs-1a, hffs-1b, hffs-1c, hffs-1d, hffs-2a, hffs-2b, hffs-2c, hffs-2d]
      desk: &all [
        hffs-1a, hffs-1b, hffs-1c, hffs-1d, hffs-2a, hffs-2b, hffs-2c, hffs-2d,
        hffs-3a, hffs-3b, hffs-3c, hffs-3d, hffs-4a, hffs-4b, hffs-4c, hffs-4d,
        hffs-5a, hffs-5b, hffs-5c, hffs-5d, hffs-6a, hffs-6b, hffs-6c, hffs-6d,
        hffs-7a, hffs-7b, hffs-7c, hffs-7d, hffs-8a, hffs-8b, hffs-8c, hffs-8d,
        hffs-9a, hffs-9b, hffs-9c, hffs-9d, hffs-10a, hffs-10b, hffs-10c, hffs-10d]
      paper: *all
    count: {quick: 1, desk: 2, paper: 1}
algorithms: [annealing]
replicates: 1
budget:
  # Parameter set 1 is cold after some 34 million evaluations.
  evaluations: {quick: 20000, desk: 8e8 / tasks, paper: 34000000}
