<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes>
    <attribute name="model-name" value="Yearly plant" />
    <attribute name="top" value="No flow" />
    <attribute name="time-unit" value="year" />
    <attribute name="mission-time" value="1.5" />
  </attributes>
  <define-fault-tree name="Yearly-plant">
    <define-gate name="No-flow">
      <attributes>
        <attribute name="relcore-id" value="No flow" />
      </attributes>
      <or>
        <event name="Valve" />
        <event name="Pumps" />
        <event name="Pipe" />
        <event name="Alarm" />
      </or>
    </define-gate>
    <define-gate name="Pumps">
      <and>
        <event name="Pump-A" />
        <event name="Pump-B" />
      </and>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="Debris" model="beta-factor">
    <members>
      <basic-event name="Pump-A" />
      <basic-event name="Pump-B" />
    </members>
    <distribution>
      <exponential>
        <float value="0.2" />
        <system-mission-time />
      </exponential>
    </distribution>
    <factor level="2">
      <float value="0.1" />
    </factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="Valve">
      <label>Fails shut</label>
      <GLM>
        <float value="0.0" />
        <float value="0.02" />
        <float value="100.0" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="Pipe">
      <Weibull>
        <float value="30.0" />
        <float value="2.0" />
        <float value="0.5" />
        <system-mission-time />
      </Weibull>
    </define-basic-event>
    <define-basic-event name="Alarm">
      <periodic-test>
        <float value="0.01" />
        <float value="0.4" />
        <float value="0.4" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
