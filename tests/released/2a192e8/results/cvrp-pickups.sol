Route #1: 1 3 5
Route #2: 4 2
Cost 336
