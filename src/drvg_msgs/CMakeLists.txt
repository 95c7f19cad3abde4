cmake_minimum_required(VERSION 3.20)
project(drvg_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  action/FollowRoute.action
  msg/ErrorCode.msg
  msg/GoalReport.msg
  msg/MovingObstacles.msg
  msg/PlanningStep.msg
  msg/VisibleRegion.msg
  srv/AddScan.srv
  srv/ExtendRoute.srv
  srv/GetGuidingRoute.srv
  srv/GetRoute.srv
  srv/GetSites.srv
  srv/GetSize.srv
  srv/ReplaceRoute.srv
  srv/SetObstacle.srv
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
