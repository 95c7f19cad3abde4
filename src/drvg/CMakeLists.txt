cmake_minimum_required(VERSION 3.20)
project(drvg NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY ../../launch ../../config ../../rviz DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE)

function(install_main name module destination)
  configure_file(main.py.in scripts/${name} @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/scripts/${name} DESTINATION ${destination})
endfunction()

install_main(drvg drvg.cli bin)
foreach(node baseline_planner lidar_perception path_executor roadmap_server sensing_goal_server
    simulator)
  install_main(${node} drvg.ros.${node} lib/${PROJECT_NAME})
endforeach()
foreach(node micromvp_bridge overhead_perception virtual_table)
  install_main(${node} drvg.ros.micromvp.${node} lib/${PROJECT_NAME})
endforeach()

ament_package()
