rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data:
    written_by_vmm: yes
  duration:
    nanoseconds: 200000000
  files:
  - duration:
      nanoseconds: 200000000
    message_count: 300
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 300
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1
    topic_metadata:
      name: /configuration
      offered_qos_profiles: ''
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  - message_count: 21
    topic_metadata:
      name: /clock
      offered_qos_profiles: ''
      serialization_format: cdr
      type: rosgraph_msgs/msg/Clock
      type_description_hash: 
        RIHS01_692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564
  - message_count: 21
    topic_metadata:
      name: /state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/VehicleState
      type_description_hash: 
        RIHS01_e30cafd7f32346adbd92382cace93e9f8dd7dfa77c44ce9c7cdc665115bf5e74
  - message_count: 21
    topic_metadata:
      name: /plant_status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/PlantStatus
      type_description_hash: 
        RIHS01_2a85f0d887e0aca585ccb2b825caa71081b23b4fbd40fb7f2ad236d0c0d3616e
  - message_count: 21
    topic_metadata:
      name: /motion_request
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/MotionRequest
      type_description_hash: 
        RIHS01_c6192667c30f1a55d3e47fc8295d82294432fd01ccfa0d9dbb4143a9ecb6efe7
  - message_count: 21
    topic_metadata:
      name: /envelope_limits
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/EnvelopeLimits
      type_description_hash: 
        RIHS01_944f62be00931435bff2d54802490664887d21810ebb18a147d31e491b22e877
  - message_count: 21
    topic_metadata:
      name: /allocation_status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/AllocationStatus
      type_description_hash: 
        RIHS01_5a1cf5d7fbf95b211ae7e8ff487ca54198266bfc6e33870ad8d10dd32a8c798d
  - message_count: 21
    topic_metadata:
      name: /unit0/unit_request
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/UnitRequest
      type_description_hash: 
        RIHS01_f1f4ce6b25de299ba49a101e5b209e5062bade07b40c6b98d8cceb2cc2113868
  - message_count: 21
    topic_metadata:
      name: /unit1/unit_request
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/UnitRequest
      type_description_hash: 
        RIHS01_f1f4ce6b25de299ba49a101e5b209e5062bade07b40c6b98d8cceb2cc2113868
  - message_count: 21
    topic_metadata:
      name: /unit0/actuator_request
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/ActuatorRequest
      type_description_hash: 
        RIHS01_5602edcc013ebadfb2bfc35185d9f9886ecf9da122b0ad0823b1cd462a71312a
  - message_count: 21
    topic_metadata:
      name: /unit0/capabilities
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/UnitCapabilities
      type_description_hash: 
        RIHS01_459799da39404f7a8f5e42203863b792539864f81cc0806c216e0b7849db921d
  - message_count: 21
    topic_metadata:
      name: /unit1/actuator_request
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/ActuatorRequest
      type_description_hash: 
        RIHS01_5602edcc013ebadfb2bfc35185d9f9886ecf9da122b0ad0823b1cd462a71312a
  - message_count: 21
    topic_metadata:
      name: /unit1/capabilities
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/UnitCapabilities
      type_description_hash: 
        RIHS01_459799da39404f7a8f5e42203863b792539864f81cc0806c216e0b7849db921d
  - message_count: 21
    topic_metadata:
      name: /actuator_command
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/ActuatorCommand
      type_description_hash: 
        RIHS01_424ec537b3f2ed2608277a853773483218e347e5548d5b86e5f9c1d7a99932cd
  - message_count: 21
    topic_metadata:
      name: /supervisor_status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/SupervisorStatus
      type_description_hash: 
        RIHS01_0579b7753357287fe207e9bd9e0994ea1328726bccd7be3983e143979c8fbd7b
  - message_count: 5
    topic_metadata:
      name: /jackknife_risk
      offered_qos_profiles: ''
      serialization_format: cdr
      type: vmm/msg/JackknifeRisk
      type_description_hash: 
        RIHS01_74a020691b6f5cfddd5bbdb4d2e738e0a872b57affd145e904b582fa0c85ec32
  version: 8
