<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <label>Two lines.</label>
  <attributes>
    <attribute name="model-name" value="Yearly plant" />
    <attribute name="time-unit" value="h" />
    <attribute name="mission-time" value="13140.0" />
    <attribute name="relcore-model" value="{&quot;crews&quot;:2,&quot;time_unit&quot;:&quot;year&quot;,&quot;mission_time&quot;:1.5,&quot;gates&quot;:[{&quot;id&quot;:&quot;Draft&quot;,&quot;type&quot;:&quot;or&quot;,&quot;inputs&quot;:[&quot;Fans&quot;,&quot;Pipe&quot;]}],&quot;events&quot;:[{&quot;id&quot;:&quot;Pipe&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;weibull&quot;,&quot;shape&quot;:2.0,&quot;scale&quot;:30.0,&quot;location&quot;:0.5}}],&quot;order&quot;:[&quot;No flow&quot;,&quot;Pumps&quot;,&quot;Valves&quot;,&quot;Draft&quot;,&quot;Fans&quot;,&quot;Pump A&quot;,&quot;Pump B&quot;,&quot;Pipe&quot;,&quot;Valve A&quot;,&quot;Valve B&quot;,&quot;Debris&quot;,&quot;Rust&quot;]}" />
    <attribute name="relcore-label" value="Two&#10;lines." />
  </attributes>
  <define-fault-tree name="Yearly-plant">
    <define-gate name="No-flow">
      <attributes>
        <attribute name="relcore-id" value="No flow" />
      </attributes>
      <or>
        <event name="Fans" />
        <event name="Pumps" />
        <event name="Valves" />
      </or>
    </define-gate>
    <define-gate name="Pumps">
      <and>
        <event name="Pump-A" />
        <event name="Pump-B" />
      </and>
    </define-gate>
    <define-gate name="Valves">
      <attributes>
        <attribute name="relcore-original" value="{&quot;gates&quot;:[{&quot;id&quot;:&quot;Valves&quot;,&quot;type&quot;:&quot;atleast&quot;,&quot;min&quot;:2,&quot;inputs&quot;:[&quot;Valve A&quot;,&quot;Valve B&quot;]}],&quot;written&quot;:[&quot;Valves&quot;],&quot;digest&quot;:&quot;87be7d6d454230b6&quot;}" />
      </attributes>
      <and>
        <event name="Valve-A" />
        <event name="Valve-B" />
      </and>
    </define-gate>
    <define-gate name="Pump-A">
      <label>Stops</label>
      <attributes>
        <attribute name="relcore-id" value="Pump A" />
      </attributes>
      <or>
        <event name="Pump-A-alone" />
        <event name="Debris" />
      </or>
    </define-gate>
    <define-gate name="Pump-B">
      <attributes>
        <attribute name="relcore-id" value="Pump B" />
      </attributes>
      <or>
        <event name="Pump-B-alone" />
        <event name="Debris" />
      </or>
    </define-gate>
    <define-gate name="Fans">
      <attributes>
        <attribute name="relcore-original" value="{&quot;events&quot;:[{&quot;id&quot;:&quot;Fans&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;lognormal&quot;,&quot;mu&quot;:1.0,&quot;sigma&quot;:0.5},&quot;count&quot;:3,&quot;needed&quot;:2,&quot;cost&quot;:40.0}],&quot;written&quot;:[&quot;Fans&quot;,&quot;Fans-1&quot;,&quot;Fans-2&quot;,&quot;Fans-3&quot;],&quot;digest&quot;:&quot;9777d5109876fc70&quot;}" />
      </attributes>
      <atleast min="2">
        <event name="Fans-1" />
        <event name="Fans-2" />
        <event name="Fans-3" />
      </atleast>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="Rust" model="beta-factor">
    <attributes>
      <attribute name="relcore-id-Valve-A" value="Valve A" />
      <attribute name="relcore-label-Valve-A" value="Sticks" />
      <attribute name="relcore-id-Valve-B" value="Valve B" />
      <attribute name="relcore-original" value="{&quot;events&quot;:[{&quot;id&quot;:&quot;Valve A&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;fixed&quot;,&quot;reliability&quot;:0.99}},{&quot;id&quot;:&quot;Valve B&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;fixed&quot;,&quot;reliability&quot;:0.99}}],&quot;common_cause&quot;:[{&quot;id&quot;:&quot;Rust&quot;,&quot;members&quot;:[&quot;Valve A&quot;,&quot;Valve B&quot;],&quot;beta&quot;:0.2}],&quot;written&quot;:[&quot;Rust&quot;],&quot;digest&quot;:&quot;bb7c97fd6ee3ce5a&quot;}" />
    </attributes>
    <members>
      <basic-event name="Valve-A" />
      <basic-event name="Valve-B" />
    </members>
    <distribution>
      <float value="0.01" />
    </distribution>
    <factor level="2">
      <float value="0.2" />
    </factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="Debris">
      <label>Common cause</label>
      <attributes>
        <attribute name="relcore-original" value="{&quot;events&quot;:[{&quot;id&quot;:&quot;Pump A&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;exponential&quot;,&quot;mean&quot;:5.0},&quot;repair&quot;:{&quot;dist&quot;:&quot;constant&quot;,&quot;time&quot;:0.01}},{&quot;id&quot;:&quot;Pump B&quot;,&quot;life&quot;:{&quot;dist&quot;:&quot;exponential&quot;,&quot;mean&quot;:5.0},&quot;repair&quot;:{&quot;dist&quot;:&quot;constant&quot;,&quot;time&quot;:0.01}}],&quot;common_cause&quot;:[{&quot;id&quot;:&quot;Debris&quot;,&quot;members&quot;:[&quot;Pump A&quot;,&quot;Pump B&quot;],&quot;beta&quot;:0.1}],&quot;written&quot;:[&quot;Debris&quot;,&quot;Pump-A&quot;,&quot;Pump-A-alone&quot;,&quot;Pump-B&quot;,&quot;Pump-B-alone&quot;],&quot;digest&quot;:&quot;52a82c158fdcd989&quot;}" />
      </attributes>
      <GLM>
        <float value="0.0" />
        <float value="2.28310502283105e-06" />
        <float value="0.0114155251141553" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="Pump-A-alone">
      <GLM>
        <float value="0.0" />
        <float value="2.05479452054794e-05" />
        <float value="0.0114155251141553" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="Pump-B-alone">
      <GLM>
        <float value="0.0" />
        <float value="2.05479452054794e-05" />
        <float value="0.0114155251141553" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="Fans-1">
      <float value="0.11720610376847473" />
    </define-basic-event>
    <define-basic-event name="Fans-2">
      <float value="0.11720610376847473" />
    </define-basic-event>
    <define-basic-event name="Fans-3">
      <float value="0.11720610376847473" />
    </define-basic-event>
  </model-data>
</opsa-mef>
