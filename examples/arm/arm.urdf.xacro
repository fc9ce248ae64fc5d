<?xml version="1.0"?>
<!-- A six-joint arm with a gripper, made up for this example. It needs no meshes. Lengths are in metres. -->
<robot name="example_arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="forearm" default="0.36"/>
  <xacro:property name="forearm" value="$(arg forearm)"/>
  <xacro:property name="upper_arm" value="0.4"/>

  <!-- A round link that runs along its own z axis. -->
  <xacro:macro name="tube" params="name length radius">
    <link name="${name}">
      <visual>
        <origin xyz="0 0 ${length / 2}"/>
        <geometry><cylinder length="${length}" radius="${radius}"/></geometry>
      </visual>
      <collision>
        <origin xyz="0 0 ${length / 2}"/>
        <geometry><cylinder length="${length}" radius="${radius}"/></geometry>
      </collision>
    </link>
  </xacro:macro>

  <xacro:macro name="hinge" params="name parent child at axis range velocity">
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="0 0 ${at}"/>
      <axis xyz="${axis}"/>
      <limit lower="${-range}" upper="${range}" velocity="${velocity}" effort="60"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="finger" params="side sign">
    <xacro:tube name="${side}_finger" length="0.06" radius="0.008"/>
    <joint name="${side}_finger_slide" type="prismatic">
      <parent link="hand"/>
      <child link="${side}_finger"/>
      <origin xyz="0 ${sign * 0.012} 0.04"/>
      <axis xyz="0 ${sign} 0"/>
      <limit lower="0" upper="0.02" velocity="0.1" effort="20"/>
      <xacro:if value="${sign == -1}"><mimic joint="left_finger_slide"/></xacro:if>
    </joint>
  </xacro:macro>

  <link name="world"/>
  <joint name="mount" type="fixed"><parent link="world"/><child link="base"/></joint>

  <xacro:tube name="base" length="0.14" radius="0.07"/>
  <xacro:tube name="turret" length="0.12" radius="0.055"/>
  <xacro:tube name="upper_arm" length="${upper_arm}" radius="0.045"/>
  <xacro:tube name="forearm" length="${forearm - 0.08}" radius="0.038"/>
  <xacro:tube name="cuff" length="0.08" radius="0.034"/>
  <xacro:tube name="wrist" length="0.07" radius="0.032"/>
  <xacro:tube name="hand" length="0.04" radius="0.04"/>
  <xacro:finger side="left" sign="1"/>
  <xacro:finger side="right" sign="-1"/>

  <xacro:hinge name="waist" parent="base" child="turret" at="0.14" axis="0 0 1" range="2.9" velocity="1.5"/>
  <xacro:hinge name="shoulder" parent="turret" child="upper_arm" at="0.12" axis="0 1 0" range="1.8" velocity="1.5"/>
  <xacro:hinge name="elbow" parent="upper_arm" child="forearm" at="${upper_arm}" axis="0 1 0" range="2.6" velocity="1.8"/>
  <xacro:hinge name="forearm_roll" parent="forearm" child="cuff" at="${forearm - 0.08}" axis="0 0 1" range="2.9" velocity="2.5"/>
  <xacro:hinge name="wrist_pitch" parent="cuff" child="wrist" at="0.08" axis="0 1 0" range="2" velocity="2.5"/>
  <joint name="wrist_roll" type="continuous">
    <parent link="wrist"/>
    <child link="hand"/>
    <origin xyz="0 0 0.07"/>
    <axis xyz="0 0 1"/>
    <limit velocity="3" effort="10"/>
  </joint>
</robot>
