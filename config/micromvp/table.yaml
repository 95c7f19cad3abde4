# A table with a v4 car, in the microMVP platform's own format. Lengths are centimetres unless a key
# says otherwise. Copy this folder and measure your own set-up: see docs/micromvp.md.

car:
  aruco_dict: DICT_4X4_50
  marker_size_mm: 36  # the black square, as printed
  marker_height_cm: 5
  marker_to_axle_offset_cm: [0, 1.8]  # to the right, and forward
  body_width_cm: 4.2
  body_height_cm: 4.8  # its length
  axle_offset_cm: [2.1, 4.5]  # from the rear left corner
  wheel_base_cm: 4.2
  max_wheel_speed_cm_s: 10

obstacle:
  aruco_dict: DICT_5X5_50
  marker_size_mm: 30
  marker_height_cm: 4
  detection_interval_sec: 0.5
  shapes:  # about the marker's centre, with y towards its top
    0:
      polygon: [[-6, -2], [10, -2], [10, 2], [-6, 2]]
    1:
      polygon: [[-2, -2], [2, -2], [2, 2], [-2, 2]]
    2:
      polygon: [[-2, -2], [10, -2], [10, 2], [2, 2], [2, 6], [-2, 6]]

camera:
  device: 0
  resolution: 720p
  fps: 30
  autofocus: false
  calibration_file: camera.yaml  # of your own camera: none comes with drvg
  warmup_frames: 30

workspace:
  margin_cm: 1
  min_side_cm: 10
  lock_frames: 30
  tolerance: {width_cm: 2, height_cm: 2, origin_m: 0.01, normal_deg: 3}

tracking:
  outlier_filter: true
  max_jump_cm: 3
  max_angle_jump_deg: 60
  max_age_sec: 0.5

actuation:
  serial_port: auto
  baudrate: 115200
  send_hz: 30
  cars_per_level: 10
  invert_left_wheel: false
  invert_right_wheel: false
