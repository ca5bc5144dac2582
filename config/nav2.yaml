# Nav2 for the paper's robot: an Erratic base (40 x 37 cm, 0.4 m/s, 40°/s) with a 240° lidar.
# Coverage plans its own paths, so it needs no planner and no behaviour tree.
# The launch files fill in the namespace, the map, the scan topic, `speed` and `turn_rate`.

amcl:
  ros__parameters:
    base_frame_id: base_link
    odom_frame_id: odom
    # The paper's settings: 50 beams, for every 2 cm or 2° of motion.
    max_beams: 50
    update_min_d: 0.02
    update_min_a: 0.035
    # The most are used only for an initial pose with a wide spread.
    min_particles: 300
    max_particles: 5000
    laser_max_range: 5.6
    sigma_hit: 0.1
    z_hit: 0.9
    z_rand: 0.1
    alpha1: 0.1
    alpha2: 0.1
    alpha3: 0.1
    alpha4: 0.1

controller_server:
  ros__parameters:
    controller_frequency: 10.0
    # Seconds that the robot waits for an obstacle to go away, and for a late scan. Humble
    # ignores the second and would wait for ever, so the costmap has no `expected_update_rate`.
    failure_tolerance: 3.0
    costmap_update_timeout: 2.0
    # From Kilted on the default is TwistStamped. Stage and the Gazebo bridge take Twist.
    enable_stamped_cmd_vel: false
    controller_plugins: [FollowPath]
    goal_checker_plugins: [goal_checker]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.1
      movement_time_allowance: 15.0
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      # The paper's 20 cm.
      xy_goal_tolerance: 0.2
      yaw_goal_tolerance: 0.2
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.4
      max_linear_vel: 0.4  # Its name from Lyrical on.
      rotate_to_heading_angular_vel: 0.698
      max_angular_accel: 7.0
      # Other robots rely on this one keeping to its path: look only a little ahead, turn on the
      # spot early, and slow down in curves so as to stay under 40°/s.
      lookahead_dist: 0.3
      rotate_to_heading_min_angle: 0.4
      regulated_linear_scaling_min_radius: 0.6
      regulated_linear_scaling_min_speed: 0.05
      use_cost_regulated_linear_velocity_scaling: false
      approach_velocity_scaling_dist: 0.4
      max_allowed_time_to_collision_up_to_carrot: 0.5
      max_robot_pose_search_dist: 1.0
      transform_tolerance: 0.5

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      rolling_window: true
      width: 4
      height: 4
      resolution: 0.04
      update_frequency: 5.0
      # The coverage node plans round what this shows.
      publish_frequency: 2.0
      always_send_full_costmap: true
      transform_tolerance: 1.0
      footprint: >-
        [[0.2, 0.092], [0.119, 0.185], [-0.119, 0.185], [-0.2, 0.092],
        [-0.2, -0.092], [-0.119, -0.185], [0.119, -0.185], [0.2, -0.092]]
      footprint_padding: 0.0
      plugins: [obstacle_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          data_type: LaserScan
          marking: true
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
          obstacle_max_range: 2.0
          raytrace_max_range: 2.5

# It backs a wedged robot out.
behavior_server:
  ros__parameters:
    robot_base_frame: base_link
    local_frame: odom
    global_frame: odom
    transform_tolerance: 0.5
    max_rotational_vel: 0.698

# It runs only where the scenario has docks, and drives blind to a dock's pose.
docking_server:
  ros__parameters:
    controller_frequency: 10.0
    base_frame: base_link
    fixed_frame: odom
    undock_linear_tolerance: 0.1
    undock_angular_tolerance: 0.3
    dock_plugins: [dock]
    dock:
      plugin: opennav_docking::SimpleChargingDock
      docking_threshold: 0.08
      use_battery_status: false
      use_external_detection_pose: false
    controller:
      v_linear_min: 0.1
      v_linear_max: 0.15
      v_angular_max: 0.698
      transform_tolerance: 1.0  # Nav2's 0.1 s is too little for odometry at 10 Hz.
      costmap_topic: local_costmap/costmap_raw
      footprint_topic: local_costmap/published_footprint
