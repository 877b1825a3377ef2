Route #1: 3 1 1
Route #2: 4 4 2
Route #3: 3
Route #4: 6 6 5
Cost 5554
