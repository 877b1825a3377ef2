\ cvrp_cvrp-uniform-n3-s0-0
Minimize
 objective: + 23 x_1_0 + 61 x_2_0 + 23 x_0_1 + 61 x_0_2
Subject To
 leave_1: + x_1_0 - x_0_1 = 0
 leave_2: + x_2_0 - x_0_2 = 0
 fleet: + x_1_0 + x_2_0 <= 2
 time_most_1_0: - 91 x_1_0 + time_1_0 <= 0
 time_least_1_0: + 41 x_1_0 - time_1_0 <= 0
 time_most_2_0: - 104 x_2_0 + time_2_0 <= 0
 time_least_2_0: + 54 x_2_0 - time_2_0 <= 0
 time_grows_1: + 23 x_0_1 - time_1_0 <= 0
 time_grows_2: + 61 x_0_2 - time_2_0 <= 0
 load_0_1: - 6 x_0_1 + deliver_0_1 <= 0
 load_0_2: - 6 x_0_2 + deliver_0_2 <= 0
 load_1_0: - 6 x_1_0 <= 0
 load_2_0: - 6 x_2_0 <= 0
 delivers_1: - 3 x_0_1 + deliver_0_1 = 0
 delivers_2: - 4 x_0_2 + deliver_0_2 = 0
 fewest_trips: + x_1_0 + x_2_0 >= 2
 enter_1: + x_0_1 = 1
 enter_2: + x_0_2 = 1
Bounds
 1 <= one <= 1
 0 <= time_1_0 <= 91
 0 <= time_2_0 <= 104
 0 <= deliver_0_1 <= 6
 0 <= deliver_0_2 <= 6
 1 <= place_1 <= 2
 1 <= place_2 <= 2
Binaries
 x_1_0 x_2_0 x_0_1 x_0_2
Generals
 one
End
