cmake_minimum_required(VERSION 3.22)
project(dircorr_ros)

option(MESSAGES_ONLY "Build only the messages, for a copy of the code that colcon did not install" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(trajectory_msgs REQUIRED)

file(GLOB messages RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES geometry_msgs std_msgs trajectory_msgs)
ament_export_dependencies(rosidl_default_runtime)

# PyPI's ROS wheels name include folders of the machine that built them, which CMake would refuse.
get_directory_property(imported IMPORTED_TARGETS)
foreach(target IN LISTS imported)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders MATCHES "/opt/python/cp" AND NOT target MATCHES "^Python")
    list(FILTER folders EXCLUDE REGEX "^/opt/python/cp")
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
  endif()
endforeach()

if(NOT MESSAGES_ONLY)
  # ament_python_install_package would collide with the messages, which have the same package name.
  install(DIRECTORY dircorr_ros/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}" PATTERN "*.pyc" EXCLUDE)
  # This brings three.js, or else warns. The build goes on without it, and the next one tries again.
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  install(CODE "execute_process(
    COMMAND \"${Python3_EXECUTABLE}\" -I \"${CMAKE_CURRENT_SOURCE_DIR}/dircorr_ros/ui/page/three.py\"
    --into \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/ui/page\")")
  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "*.pyc" EXCLUDE)
  install(DIRECTORY examples DESTINATION share/${PROJECT_NAME} OPTIONAL PATTERN "*.pyc" EXCLUDE)

  function(install_command name destination arguments)
    configure_file(resource/command.py.in "${CMAKE_CURRENT_BINARY_DIR}/commands/${name}" @ONLY)
    install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/commands/${name}" DESTINATION ${destination})
  endfunction()

  install_command(dircorr bin "")
  foreach(node arm_bridge dispatcher drone_bridge learner mambo_bridge planner playback sim_drone
               sim_teacher teleop_joy teleop_keyboard teleop_wrench web)
    install_command(${node} lib/${PROJECT_NAME} "node ${node}")
  endforeach()

  if(BUILD_TESTING)
    find_package(ament_cmake_pytest REQUIRED)
    ament_add_pytest_test(pytest test TIMEOUT 3600 WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  endif()
endif()

ament_package()
