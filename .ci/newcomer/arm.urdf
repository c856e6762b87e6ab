<robot name="arm">
  <link name="base" />
  <link name="arm">
    <inertial>
      <origin xyz="0.5 0 0" />
      <mass value="2" />
      <inertia ixx="0.01" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="shoulder" type="continuous">
    <parent link="base" />
    <child link="arm" />
    <axis xyz="0 -1 0" />
  </joint>
</robot>
