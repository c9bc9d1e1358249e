# A draft map for rosbag2_2025_11_25-15_11_34. Edit it, and pass it to --map.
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
#   /odom: nav_msgs/msg/Odometry, 2,299 samples, used
#   /camera/landmarks: landmark_msgs/msg/LandmarkArray, 689 samples
#   /cmd_vel: geometry_msgs/msg/Twist, 1,220 samples
#     linear.x linear.y linear.z angular.x angular.y angular.z
