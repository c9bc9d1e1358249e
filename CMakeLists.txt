cmake_minimum_required(VERSION 3.20)
project(vmm)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages})
ament_export_dependencies(rosidl_default_runtime)

ament_python_install_package(vmm_core)
ament_python_install_package(vmm_nodes)
# vmm_core knows no ROS, so it carries its own copy; see vmm_core/support/bundled.py.
install(DIRECTORY config msg DESTINATION "${PYTHON_INSTALL_DIR}/vmm_core/share")

foreach(folder config launch rviz)
  if(IS_DIRECTORY "${PROJECT_SOURCE_DIR}/${folder}")
    install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
  endif()
endforeach()

# `ros2` runs in the system's Python, whatever is active, and systemd activates nothing. So each executable names its own.
set(VMM_PYTHON "" CACHE STRING "The Python that has vmm's libraries. If empty, the active virtual environment's.")
if(NOT VMM_PYTHON AND DEFINED ENV{VIRTUAL_ENV})
  set_property(CACHE VMM_PYTHON PROPERTY VALUE "$ENV{VIRTUAL_ENV}/bin/python3")
endif()
if(VMM_PYTHON)
  set(python "${VMM_PYTHON}")
  if(NOT IS_ABSOLUTE "${python}" OR python MATCHES "[\"$`\\]")
    message(FATAL_ERROR "VMM_PYTHON should be a full path with none of \" $ ` \\ in it, not ${python}.")
  endif()
  execute_process(COMMAND "${python}" -c "import sys; print(*sys.version_info[:2], sep='.', end='')"
    OUTPUT_VARIABLE version)
  set(ros_version "${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}")
  if(NOT version STREQUAL ros_version)
    message(FATAL_ERROR "VMM_PYTHON should be a Python ${ros_version}, as ROS 2's is, and ${python} is not.")
  endif()
else()
  set(python python3)  # The first on PATH when a node starts.
endif()

# An executable in lib/vmm that calls main() of a Python module.
function(install_executable name module)
  configure_file(cmake/executable.in "executables/${name}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION lib/${PROJECT_NAME})
endfunction()

file(GLOB node_files CONFIGURE_DEPENDS vmm_nodes/*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${node_files})
foreach(node_file IN LISTS node_files)
  file(STRINGS "${node_file}" defines_main ENCODING UTF-8 REGEX "^def main\\(")
  if(defines_main)
    get_filename_component(node "${node_file}" NAME_WE)
    install_executable(${node} vmm_nodes.${node})
  endif()
endforeach()

install_executable(vmm vmm_core.cli.main)
install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/vmm" DESTINATION bin)

ament_package()
