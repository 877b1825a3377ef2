\ collector_collector-uniform-n3-s0-0
Minimize
 objective: + 23 load_0_1 + 61 load_0_2 + 23 load_1_0 + 44 load_1_2 + 61 load_2_0 + 44 load_2_1
Subject To
 least_0_1: - load_0_1 <= 0
 most_0_1: + load_0_1 <= 0
 least_0_2: - load_0_2 <= 0
 most_0_2: + load_0_2 <= 0
 least_1_0: + 2 x_1_0 - load_1_0 <= 0
 most_1_0: - 2 x_1_0 + load_1_0 <= 0
 least_1_2: + x_1_2 - load_1_2 <= 0
 most_1_2: - x_1_2 + load_1_2 <= 0
 least_2_0: + 2 x_2_0 - load_2_0 <= 0
 most_2_0: - 2 x_2_0 + load_2_0 <= 0
 least_2_1: + x_2_1 - load_2_1 <= 0
 most_2_1: - x_2_1 + load_2_1 <= 0
 leave_0: + x_0_1 + x_0_2 = 1
 enter_0: + x_1_0 + x_2_0 = 1
 leave_1: + x_1_0 + x_1_2 = 1
 enter_1: + x_0_1 + x_2_1 = 1
 collect_1: - load_0_1 + load_1_0 + load_1_2 - load_2_1 = 1
 leave_2: + x_2_0 + x_2_1 = 1
 enter_2: + x_0_2 + x_1_2 = 1
 collect_2: - load_0_2 - load_1_2 + load_2_0 + load_2_1 = 1
 place_grows_1_2: + 2 x_1_2 + place_1 - place_2 <= 1
 place_grows_2_1: + 2 x_2_1 - place_1 + place_2 <= 1
Bounds
 0 <= load_0_1 <= 2
 0 <= load_0_2 <= 2
 0 <= load_1_0 <= 2
 0 <= load_1_2 <= 2
 0 <= load_2_0 <= 2
 0 <= load_2_1 <= 2
 1 <= place_1 <= 2
 1 <= place_2 <= 2
Binaries
 x_0_1 x_0_2 x_1_0 x_1_2 x_2_0 x_2_1
End
