Route #1: 5 4 6 2
Cost 16
