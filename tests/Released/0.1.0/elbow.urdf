<?xml version="1.0"?>
<robot name="elbow">
  <link name="upper_arm"/>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="40" velocity="8"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.02 0 -0.2"/><mass value="2.4"/>
      <inertia ixx="0.03" iyy="0.03" izz="0.003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
</robot>
