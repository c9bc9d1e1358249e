# A draft map for rosbag2_2026_01_08-17_22_58. Edit it, and pass it to --map.
format: 1
# steer_rad is at the road wheels. For the driver's wheel, write steering_wheel_rad, and:
# steering_ratio: 20
signals:
  # steer_rad: {topic: /topic, field: data, unit: rad, sign: 1, time_offset_s: 0}
  # unit0.lateral_acceleration_mps2: {topic: /topic, field: data, unit: mps2, sign: 1, time_offset_s: 0}
  # unit1.articulation_rad: {topic: /topic, field: data, unit: rad, sign: 1, time_offset_s: 0}
  # brake_pedal: {topic: /topic, field: data, unit: percent, sign: 1, time_offset_s: 0}
  # unit0.longitudinal_acceleration_mps2: {topic: /topic, field: data, unit: mps2, sign: 1, time_offset_s: 0}

# The log holds:
#   /odom: nav_msgs/msg/Odometry, 976 samples, used
#   /scan: sensor_msgs/msg/LaserScan, 555 samples
#     angle_min angle_max angle_increment time_increment scan_time range_min range_max ranges[0] ranges[1] ranges[2] ranges[3] intensities[0] intensities[1] intensities[2] intensities[3]
#   /camera/landmarks: landmark_msgs/msg/LandmarkArray, 48 samples
#   /cmd_vel: geometry_msgs/msg/Twist, 666 samples
#     linear.x linear.y linear.z angular.x angular.y angular.z
