\ periodic_periodic-uniform-n3-s0-0
Minimize
 objective: + 44 x_d0_1_2 + 23 x_d0_1_0 + 44 x_d0_2_1 + 61 x_d0_2_0 + 23 x_d0_0_1 + 61 x_d0_0_2 + 44 x_d1_1_2
   + 23 x_d1_1_0 + 44 x_d1_2_1 + 61 x_d1_2_0 + 23 x_d1_0_1 + 61 x_d1_0_2
Subject To
 leave_d0_1: - z_d0_1 + x_d0_1_2 + x_d0_1_0 = 0
 enter_d0_1: - z_d0_1 + x_d0_2_1 + x_d0_0_1 = 0
 leave_d0_2: - z_d0_2 + x_d0_2_1 + x_d0_2_0 = 0
 enter_d0_2: - z_d0_2 + x_d0_1_2 + x_d0_0_2 = 0
 leave_d0_0: - z_d0_0 + x_d0_0_1 + x_d0_0_2 = 0
 enter_d0_0: - z_d0_0 + x_d0_1_0 + x_d0_2_0 = 0
 leave_d1_1: - z_d1_1 + x_d1_1_2 + x_d1_1_0 = 0
 enter_d1_1: - z_d1_1 + x_d1_2_1 + x_d1_0_1 = 0
 leave_d1_2: - z_d1_2 + x_d1_2_1 + x_d1_2_0 = 0
 enter_d1_2: - z_d1_2 + x_d1_1_2 + x_d1_0_2 = 0
 leave_d1_0: - z_d1_0 + x_d1_0_1 + x_d1_0_2 = 0
 enter_d1_0: - z_d1_0 + x_d1_1_0 + x_d1_2_0 = 0
 limit_d0: - 128 z_d0_0 + 44 x_d0_1_2 + 23 x_d0_1_0 + 44 x_d0_2_1 + 61 x_d0_2_0 + 23 x_d0_0_1 + 61 x_d0_0_2 <= 0
 limit_d1: - 128 z_d1_0 + 44 x_d1_1_2 + 23 x_d1_1_0 + 44 x_d1_2_1 + 61 x_d1_2_0 + 23 x_d1_0_1 + 61 x_d1_0_2 <= 0
 due_d0_1: + z_d0_1 >= 1
 due_d1_1: + z_d1_1 >= 1
 due_d0_2: + z_d0_2 + z_d1_2 >= 1
 place_d0_grows_1_2: + 2 x_d0_1_2 + place_d0_1 - place_d0_2 <= 1
 place_d0_grows_2_1: + 2 x_d0_2_1 - place_d0_1 + place_d0_2 <= 1
 place_d1_grows_1_2: + 2 x_d1_1_2 + place_d1_1 - place_d1_2 <= 1
 place_d1_grows_2_1: + 2 x_d1_2_1 - place_d1_1 + place_d1_2 <= 1
Bounds
 1 <= one <= 1
 1 <= place_d0_1 <= 2
 1 <= place_d0_2 <= 2
 1 <= place_d1_1 <= 2
 1 <= place_d1_2 <= 2
Binaries
 z_d0_1 z_d0_2 z_d0_0 x_d0_1_2 x_d0_1_0 x_d0_2_1 x_d0_2_0 x_d0_0_1 x_d0_0_2 z_d1_1 z_d1_2 z_d1_0
   x_d1_1_2 x_d1_1_0 x_d1_2_1 x_d1_2_0 x_d1_0_1 x_d1_0_2
Generals
 one
End
