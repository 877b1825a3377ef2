Route #1: 2 6 4 5 3 1
Cost 2627
