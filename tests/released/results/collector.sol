Route #1: 3 1 5 6 4 2
Cost 17037
