"""What the launch files are made of. All but `nav2_parameters` needs launch and launch_ros."""
