Route #1: 2 6 4 5 1 3
Cost 12655
