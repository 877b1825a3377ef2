\ pctsp_pctsp-uniform-n3-s0-0
Minimize
 objective: + 36 one - 34 z_1 - 2 z_2 + 44 x_1_2 + 23 x_1_0 + 44 x_2_1 + 61 x_2_0 + 23 x_0_1 + 61 x_0_2
Subject To
 leave_1: - z_1 + x_1_2 + x_1_0 = 0
 enter_1: - z_1 + x_2_1 + x_0_1 = 0
 leave_2: - z_2 + x_2_1 + x_2_0 = 0
 enter_2: - z_2 + x_1_2 + x_0_2 = 0
 leave_0: - z_0 + x_0_1 + x_0_2 = 0
 enter_0: - z_0 + x_1_0 + x_2_0 = 0
 busy: + z_0 = 1
 place_grows_1_2: + 2 x_1_2 + place_1 - place_2 <= 1
 place_grows_2_1: + 2 x_2_1 - place_1 + place_2 <= 1
 quota: + 5 z_1 + 81 z_2 >= 50
Bounds
 1 <= one <= 1
 1 <= place_1 <= 2
 1 <= place_2 <= 2
Binaries
 z_1 z_2 z_0 x_1_2 x_1_0 x_2_1 x_2_0 x_0_1 x_0_2
Generals
 one
End
