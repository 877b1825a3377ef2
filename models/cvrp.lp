\ cvrp_cvrp-uniform-n4-s0-0
Minimize
 objective: + 93 x_1_2 + 52 x_1_3 + 17 x_1_0 + 93 x_2_1 + 45 x_2_3 + 81 x_2_0 + 52 x_3_1 + 45 x_3_2 + 46 x_3_0
   + 17 x_0_1 + 81 x_0_2 + 46 x_0_3
Subject To
 leave_1: + x_1_2 + x_1_3 + x_1_0 - x_2_1 - x_3_1 - x_0_1 = 0
 leave_2: - x_1_2 + x_2_1 + x_2_3 + x_2_0 - x_3_2 - x_0_2 = 0
 leave_3: - x_1_3 - x_2_3 + x_3_1 + x_3_2 + x_3_0 - x_0_3 = 0
 fleet: + x_1_0 + x_2_0 + x_3_0 <= 3
 fewest_trips: + x_1_0 + x_2_0 + x_3_0 >= 2
 enter_1: + x_2_1 + x_3_1 + x_0_1 = 1
 enter_2: + x_1_2 + x_3_2 + x_0_2 = 1
 enter_3: + x_1_3 + x_2_3 + x_0_3 = 1
 load_grows_1_2: + 9 x_1_2 + 2 x_2_1 + load_1 - load_2 <= 5
 load_grows_1_3: + 9 x_1_3 + x_3_1 + load_1 - load_3 <= 4
 load_grows_2_1: + 2 x_1_2 + 9 x_2_1 - load_1 + load_2 <= 6
 load_grows_2_3: + 9 x_2_3 + load_2 - load_3 <= 4
 load_grows_3_1: + x_1_3 + 9 x_3_1 - load_1 + load_3 <= 6
 load_grows_3_2: + 9 x_3_2 - load_2 + load_3 <= 5
Bounds
 1 <= one <= 1
 3 <= load_1 <= 9
 4 <= load_2 <= 9
 5 <= load_3 <= 9
Binaries
 x_1_2 x_1_3 x_1_0 x_2_1 x_2_3 x_2_0 x_3_1 x_3_2 x_3_0 x_0_1 x_0_2 x_0_3
Generals
 one
End
