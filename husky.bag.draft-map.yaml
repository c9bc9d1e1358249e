# A draft map for husky.bag. Edit it, and pass it to --map.
format: 1
# steer_rad is at the road wheels. For the driver's wheel, write steering_wheel_rad, and:
# steering_ratio: 20
signals:
  # steer_rad: {topic: /topic, field: data, unit: rad, sign: 1, time_offset_s: 0}
  # unit0.lateral_acceleration_mps2: {topic: /imu/data, field: linear_acceleration.y, unit: mps2, sign: 1, time_offset_s: 0}
  # unit1.articulation_rad: {topic: /topic, field: data, unit: rad, sign: 1, time_offset_s: 0}
  # brake_pedal: {topic: /topic, field: data, unit: percent, sign: 1, time_offset_s: 0}
  # unit0.longitudinal_acceleration_mps2: {topic: /imu/data, field: linear_acceleration.x, unit: mps2, sign: 1, time_offset_s: 0}

# The log holds:
#   /imu/data: sensor_msgs/msg/Imu, 11,865 samples
#     orientation.x orientation.y orientation.z orientation.w angular_velocity.x angular_velocity.y angular_velocity.z linear_acceleration.x linear_acceleration.y linear_acceleration.z
#   /husky_velocity_controller/odom: nav_msgs/msg/Odometry, 3,952 samples, used
#   /fix: sensor_msgs/msg/NavSatFix, 989 samples
#     status.status status.service latitude longitude altitude position_covariance_type
