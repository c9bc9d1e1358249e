format: 1
time: {column: t, unit: ms}
signals:
  speed_mps: {column: v, unit: km/h}
  unit0.yaw_rate_radps: {topic: /imu, field: angular_velocity.z, sign: -1, time_offset_s: -0.02}
