Route #1: 3 1
Route #2: 5 2
Route #3: 6 4
Cost 4688
