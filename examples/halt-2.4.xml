<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented halt with a passing loop and a siding, in railML 2.4. -->
<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">
  <infrastructure id="halt">
    <tracks>
      <track id="main" name="1" type="mainTrack">
        <trackTopology>
          <trackBegin id="main_begin" pos="0" absPos="5000">
            <geoCoord coord="0 0"/>
            <openEnd id="west"/>
          </trackBegin>
          <trackEnd id="main_end" pos="1000" absPos="6020">
            <geoCoord coord="1000 0"/>
            <bufferStop id="east" name="End of line"/>
          </trackEnd>
          <mileageChanges>
            <mileageChange id="jump" pos="900" absPosIn="5900" absPos="5920" type="missing"/>
          </mileageChanges>
          <connections>
            <switch id="w1" name="1" pos="200" absPos="5200" type="ordinarySwitch">
              <connection id="w1_branch" ref="loop_in" orientation="outgoing" course="left" maxSpeed="40"/>
            </switch>
            <switch id="w2" name="2" pos="700" absPos="5700" type="ordinarySwitch">
              <connection id="w2_branch" ref="loop_out" orientation="incoming" course="left" maxSpeed="40"/>
            </switch>
          </connections>
          <crossSections>
            <crossSection id="middle" pos="450" absPos="5450" ocpRef="elmfield"/>
          </crossSections>
        </trackTopology>
        <trackElements>
          <speedChanges>
            <speedChange id="v80" pos="0" dir="up" vMax="80"/>
            <speedChange id="v30" pos="800" dir="up" vMax="30"/>
          </speedChanges>
          <gradientChanges>
            <gradientChange id="level" pos="0" slope="0"/>
          </gradientChanges>
          <electrificationChanges>
            <electrificationChange id="wire" pos="0" type="overhead" voltage="15000" frequency="16.7"/>
          </electrificationChanges>
          <gaugeChanges>
            <gaugeChange id="gauge" pos="0" value="1435"/>
          </gaugeChanges>
          <platformEdges>
            <platformEdge id="quay" name="1" pos="350" length="200" height="550" ocpRef="elmfield"/>
          </platformEdges>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="home" name="A" code="S-17" pos="100" absPos="5100" dir="up" type="main" switchable="true" sight="250">
              <baliseGroupRef ref="home_group"/>
            </signal>
          </signals>
          <trainDetectionElements>
            <trainDetector id="counter" pos="110" axleCounting="true"/>
          </trainDetectionElements>
          <balises>
            <balise id="b1" pos="90" dir="up" ndx="0" countryID="1" groupID="7" linkingAccuracy="5" linkReactionAscending="trainTrip"/>
            <balise id="b2" pos="93" dir="up" ndx="1" countryID="1" groupID="7"/>
            <baliseGroup id="home_group" type="signal">
              <baliseRef ref="b1" sequence="1"/>
              <baliseRef ref="b2" sequence="2"/>
            </baliseGroup>
          </balises>
        </ocsElements>
      </track>
      <track id="loop" name="2" type="secondaryTrack">
        <states>
          <state disabled="true" status="planned"/>
        </states>
        <trackTopology>
          <trackBegin id="loop_begin" pos="0" absPos="5200">
            <geoCoord coord="200 0"/>
            <connection id="loop_in" ref="w1_branch"/>
          </trackBegin>
          <trackEnd id="loop_end" pos="505" absPos="5700">
            <geoCoord coord="700 0"/>
            <connection id="loop_out" ref="w2_branch"/>
          </trackEnd>
          <connections>
            <switch id="w3" name="3" pos="400" type="ordinarySwitch">
              <geoCoord coord="600 40"/>
              <connection id="w3_branch" ref="siding_in" orientation="outgoing" course="left"/>
            </switch>
          </connections>
        </trackTopology>
        <trackElements>
          <geoMappings>
            <geoMapping id="bend" pos="100">
              <geoCoord coord="300 40"/>
            </geoMapping>
          </geoMappings>
        </trackElements>
      </track>
      <track id="siding" name="3" type="sidingTrack">
        <states>
          <state disabled="true" status="planned"/>
        </states>
        <trackTopology>
          <trackBegin id="siding_begin" pos="0">
            <geoCoord coord="600 40"/>
            <connection id="siding_in" ref="w3_branch"/>
          </trackBegin>
          <trackEnd id="siding_end" pos="150">
            <geoCoord coord="750 60"/>
            <bufferStop id="ramp"/>
          </trackEnd>
        </trackTopology>
      </track>
    </tracks>
    <trackGroups>
      <line id="valley" name="Valley line">
        <trackRef ref="main"/>
      </line>
    </trackGroups>
    <operationControlPoints>
      <ocp id="elmfield" name="Elmfield" xml:lang="en">
        <propOperational operationalType="station"/>
        <propEquipment>
          <trackRef ref="loop"/>
          <trackRef ref="siding"/>
        </propEquipment>
        <geoCoord coord="54.41 10.23" epsgCode="urn:ogc:def:crs:EPSG::4326"/>
      </ocp>
    </operationControlPoints>
  </infrastructure>
</railml>
