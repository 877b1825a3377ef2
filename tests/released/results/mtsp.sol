Route #1: 5 4 6 2
Route #2: 3
Cost 1520
