\ tsp_tsp-uniform-n4-s0-0
Minimize
 objective: + 17 x_0_1 + 81 x_0_2 + 46 x_0_3 + 17 x_1_0 + 93 x_1_2 + 52 x_1_3 + 81 x_2_0 + 93 x_2_1 + 45 x_2_3
   + 46 x_3_0 + 52 x_3_1 + 45 x_3_2
Subject To
 leave_0: + x_0_1 + x_0_2 + x_0_3 = 1
 enter_0: + x_1_0 + x_2_0 + x_3_0 = 1
 leave_1: + x_1_0 + x_1_2 + x_1_3 = 1
 enter_1: + x_0_1 + x_2_1 + x_3_1 = 1
 leave_2: + x_2_0 + x_2_1 + x_2_3 = 1
 enter_2: + x_0_2 + x_1_2 + x_3_2 = 1
 leave_3: + x_3_0 + x_3_1 + x_3_2 = 1
 enter_3: + x_0_3 + x_1_3 + x_2_3 = 1
 place_grows_1_2: + 3 x_1_2 + x_2_1 + place_1 - place_2 <= 2
 place_grows_1_3: + 3 x_1_3 + x_3_1 + place_1 - place_3 <= 2
 place_grows_2_1: + x_1_2 + 3 x_2_1 - place_1 + place_2 <= 2
 place_grows_2_3: + 3 x_2_3 + x_3_2 + place_2 - place_3 <= 2
 place_grows_3_1: + x_1_3 + 3 x_3_1 - place_1 + place_3 <= 2
 place_grows_3_2: + x_2_3 + 3 x_3_2 - place_2 + place_3 <= 2
Bounds
 1 <= place_1 <= 3
 1 <= place_2 <= 3
 1 <= place_3 <= 3
Binaries
 x_0_1 x_0_2 x_0_3 x_1_0 x_1_2 x_1_3 x_2_0 x_2_1 x_2_3 x_3_0 x_3_1 x_3_2
End
