Route #1: 1 5 3
Route #2: 2 4
Cost 118
