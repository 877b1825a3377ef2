\ mtsp_mtsp-uniform-n3-s0-0
Minimize
 objective: + longest
Subject To
 leave_a0_1: - z_a0_1 + x_a0_1_2 + x_a0_1_0 = 0
 enter_a0_1: - z_a0_1 + x_a0_2_1 + x_a0_0_1 = 0
 leave_a0_2: - z_a0_2 + x_a0_2_1 + x_a0_2_0 = 0
 enter_a0_2: - z_a0_2 + x_a0_1_2 + x_a0_0_2 = 0
 leave_a0_0: - z_a0_0 + x_a0_0_1 + x_a0_0_2 = 0
 enter_a0_0: - z_a0_0 + x_a0_1_0 + x_a0_2_0 = 0
 leave_a1_1: - z_a1_1 + x_a1_1_2 + x_a1_1_0 = 0
 enter_a1_1: - z_a1_1 + x_a1_2_1 + x_a1_0_1 = 0
 leave_a1_2: - z_a1_2 + x_a1_2_1 + x_a1_2_0 = 0
 enter_a1_2: - z_a1_2 + x_a1_1_2 + x_a1_0_2 = 0
 leave_a1_0: - z_a1_0 + x_a1_0_1 + x_a1_0_2 = 0
 enter_a1_0: - z_a1_0 + x_a1_1_0 + x_a1_2_0 = 0
 due_d0_1: + z_a0_1 + z_a1_1 >= 1
 once_d0_1: + z_a0_1 + z_a1_1 <= 1
 due_d0_2: + z_a0_2 + z_a1_2 >= 1
 once_d0_2: + z_a0_2 + z_a1_2 <= 1
 twin_a1_2: + z_a1_2 <= 0
 twin_a1_1: - z_a0_2 + z_a1_1 <= 0
 place_grows_1_2: + 2 x_a0_1_2 + 2 x_a1_1_2 + place_1 - place_2 <= 1
 place_grows_2_1: + 2 x_a0_2_1 + 2 x_a1_2_1 - place_1 + place_2 <= 1
 length_a0: + 44 x_a0_1_2 + 23 x_a0_1_0 + 44 x_a0_2_1 + 61 x_a0_2_0 + 23 x_a0_0_1 + 61 x_a0_0_2 - longest <= 0
 length_a1: + 44 x_a1_1_2 + 23 x_a1_1_0 + 44 x_a1_2_1 + 61 x_a1_2_0 + 23 x_a1_0_1 + 61 x_a1_0_2 - longest <= 0
Bounds
 1 <= one <= 1
 1 <= place_1 <= 2
 1 <= place_2 <= 2
 0 <= longest <= 227
Binaries
 z_a0_1 z_a0_2 z_a0_0 x_a0_1_2 x_a0_1_0 x_a0_2_1 x_a0_2_0 x_a0_0_1 x_a0_0_2 z_a1_1 z_a1_2 z_a1_0
   x_a1_1_2 x_a1_1_0 x_a1_2_1 x_a1_2_0 x_a1_0_1 x_a1_0_2
Generals
 one longest
End
