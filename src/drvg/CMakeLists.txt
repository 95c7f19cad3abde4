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
foreach(node baseline_planner lidar_perception micromvp_bridge overhead_perception path_executor
    player recorder roadmap_server sensing_goal_server simulator virtual_table)
  install_main(${node} drvg.ros.nodes.${node} lib/${PROJECT_NAME})
endforeach()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  get_filename_component(root ../.. REALPATH)
  add_test(NAME kernels COMMAND Python3::Interpreter ${root}/tools/compile-kernels.py)
  set_tests_properties(kernels PROPERTIES FIXTURES_SETUP kernels)

  # One test for each folder, and for each file beside them.
  file(GLOB nested ${root}/test/*/test_*.py)
  list(TRANSFORM nested REPLACE "/[^/]*$" "")
  list(REMOVE_DUPLICATES nested)
  file(GLOB loose ${root}/test/test_*.py)
  foreach(path ${nested} ${loose})
    get_filename_component(name ${path} NAME_WE)
    # launch_testing's plugin would import each test file a second time, in a way of its own.
    ament_add_pytest_test(${name} ${path} TIMEOUT 1800 ENV PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
    set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED kernels)
  endforeach()
endif()

ament_package()
