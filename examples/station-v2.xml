<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.2"
        xmlns:gml="https://www.railml.org/schemas/3.2/gml"
        xmlns:dc="http://purl.org/dc/elements/1.1/" version="3.2">
  <metadata>
    <dc:title xml:lang="en">Lindhaven, an invented export with faults</dc:title>
    <dc:creator>railml-rdf</dc:creator>
  </metadata>
  <common id="common">
    <organizationalUnits>
      <organizationalUnit id="manager">
        <name name="Lindhaven Railway" language="en"/>
        <isInfrastructureManager/>
      </organizationalUnit>
    </organizationalUnits>
    <positioning>
      <geometricPositioningSystems>
        <geometricPositioningSystem id="wgs84" crsDefinition="epsg:4326">
          <name name="WGS 84" language="en"/>
          <isValid from="2024-12-15"/>
        </geometricPositioningSystem>
      </geometricPositioningSystems>
      <linearPositioningSystems>
        <linearPositioningSystem id="mileage" linearReferencingMethod="absolute" startMeasure="0" endMeasure="12000" units="metres">
          <name name="Lindhaven branch" language="en"/>
          <isValid from="2024-12-15"/>
        </linearPositioningSystem>
      </linearPositioningSystems>
    </positioning>
  </common>
  <infrastructure id="infrastructure">
    <topology>
      <netElements>
        <netElement id="ne_approach" length="600">
          <associatedPositioningSystem id="ne_approach_aps">
            <intrinsicCoordinate id="ne_approach_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11000"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.220000" y="54.410000"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_approach_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="11600"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.229245" y="54.410000"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_throat" length="100">
          <associatedPositioningSystem id="ne_throat_aps">
            <intrinsicCoordinate id="ne_throat_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11600"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.229245" y="54.410000"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_throat_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="11700"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.230786" y="54.410000"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_platform1" length="300">
          <associatedPositioningSystem id="ne_platform1_aps">
            <intrinsicCoordinate id="ne_platform1_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11700"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.230786" y="54.410000"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_platform1_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="12000"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.235408" y="54.410000"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_platform2" length="300">
          <associatedPositioningSystem id="ne_platform2_aps">
            <intrinsicCoordinate id="ne_platform2_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11700"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.230786" y="54.410000"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_platform2_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="12000"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.235393" y="54.410108"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_lead" length="120">
          <associatedPositioningSystem id="ne_lead_aps">
            <intrinsicCoordinate id="ne_lead_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11600"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.229245" y="54.410000"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_lead_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="11720"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.231079" y="54.409874"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_ramp" length="200">
          <associatedPositioningSystem id="ne_ramp_aps">
            <intrinsicCoordinate id="ne_ramp_ic0" intrinsicCoord="0">
              <linearCoordinate positioningSystemRef="mileage" measure="11720"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.231079" y="54.409874"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_ramp_ic1" intrinsicCoord="1">
              <linearCoordinate positioningSystemRef="mileage" measure="11920"/>
              <geometricCoordinate positioningSystemRef="wgs84" x="10.234160" y="54.409856"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_siding" length="160">
          <associatedPositioningSystem id="ne_siding_aps">
            <intrinsicCoordinate id="ne_siding_ic0" intrinsicCoord="0">
              <geometricCoordinate positioningSystemRef="wgs84" x="10.231079" y="54.409874"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_siding_ic1" intrinsicCoord="1">
              <geometricCoordinate positioningSystemRef="wgs84" x="10.233529" y="54.409712"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_station">
          <elementCollectionUnordered id="ne_station_parts">
            <elementPart ref="ne_approach"/>
            <elementPart ref="ne_throat"/>
            <elementPart ref="ne_platform1"/>
            <elementPart ref="ne_platform2"/>
            <elementPart ref="ne_lead"/>
            <elementPart ref="ne_ramp"/>
            <elementPart ref="ne_siding"/>
          </elementCollectionUnordered>
          <associatedPositioningSystem id="ne_station_aps">
            <intrinsicCoordinate id="ne_station_ic0" intrinsicCoord="0"/>
          </associatedPositioningSystem>
        </netElement>
      </netElements>
      <netRelations>
        <netRelation id="nr_approach_throat" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_approach"/>
          <elementB ref="ne_throat"/>
        </netRelation>
        <netRelation id="nr_approach_lead" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_approach"/>
          <elementB ref="ne_lead"/>
        </netRelation>
        <netRelation id="nr_throat_lead" positionOnA="0" positionOnB="0" navigability="None">
          <elementA ref="ne_throat"/>
          <elementB ref="ne_lead"/>
        </netRelation>
        <netRelation id="nr_throat_platform1" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_throat"/>
          <elementB ref="ne_platform1"/>
        </netRelation>
        <netRelation id="nr_throat_platform2" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_throat"/>
          <elementB ref="ne_platform2"/>
        </netRelation>
        <netRelation id="nr_platform1_platform2" positionOnA="0" positionOnB="0" navigability="None">
          <elementA ref="ne_platform1"/>
          <elementB ref="ne_platform2"/>
        </netRelation>
        <netRelation id="nr_lead_ramp" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_lead"/>
          <elementB ref="ne_ramp"/>
        </netRelation>
        <netRelation id="nr_lead_siding" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="ne_lead"/>
          <elementB ref="ne_siding"/>
        </netRelation>
        <netRelation id="nr_ramp_siding" positionOnA="0" positionOnB="0" navigability="None">
          <elementA ref="ne_ramp"/>
          <elementB ref="ne_siding"/>
        </netRelation>
      </netRelations>
      <networks>
        <network id="network">
          <level id="micro" descriptionLevel="Micro">
            <networkResource ref="ne_approach"/>
            <networkResource ref="ne_throat"/>
            <networkResource ref="ne_platform1"/>
            <networkResource ref="ne_platform2"/>
            <networkResource ref="ne_lead"/>
            <networkResource ref="ne_ramp"/>
            <networkResource ref="ne_siding"/>
            <networkResource ref="nr_approach_throat"/>
            <networkResource ref="nr_approach_lead"/>
            <networkResource ref="nr_throat_lead"/>
            <networkResource ref="nr_throat_platform1"/>
            <networkResource ref="nr_throat_platform2"/>
            <networkResource ref="nr_platform1_platform2"/>
            <networkResource ref="nr_lead_ramp"/>
            <networkResource ref="nr_lead_siding"/>
            <networkResource ref="nr_ramp_siding"/>
          </level>
          <level id="meso" descriptionLevel="Meso">
            <networkResource ref="ne_station"/>
          </level>
        </network>
      </networks>
    </topology>
    <functionalInfrastructure>
      <balises>
        <balise id="ba_entry_1" type="fixed" belongsToBaliseGroup="bg_entry">
          <name name="101/1" language="en"/>
          <spotLocation id="ba_entry_1_loc" netElementRef="ne_approach" applicationDirection="normal" pos="380">
            <linearCoordinate positioningSystemRef="mileage" measure="11380"/>
          </spotLocation>
          <isEurobalise positionInGroup="0"/>
        </balise>
        <balise id="ba_entry_2" type="controlled" belongsToBaliseGroup="bg_entry" distanceToPredecessorBaliseWithinGroup="3.0">
          <name name="101/2" language="en"/>
          <spotLocation id="ba_entry_2_loc" netElementRef="ne_approach" applicationDirection="normal" pos="383">
            <linearCoordinate positioningSystemRef="mileage" measure="11383"/>
          </spotLocation>
          <isEurobalise positionInGroup="1"/>
        </balise>
        <balise id="ba_exit1_1" type="fixed" belongsToBaliseGroup="bg_exit1">
          <name name="102/1" language="en"/>
          <spotLocation id="ba_exit1_1_loc" netElementRef="ne_platform1" applicationDirection="reverse" pos="70">
            <linearCoordinate positioningSystemRef="mileage" measure="11770"/>
          </spotLocation>
          <isEurobalise positionInGroup="0"/>
        </balise>
        <balise id="ba_exit1_2" type="controlled" belongsToBaliseGroup="bg_exit1" distanceToPredecessorBaliseWithinGroup="3.0">
          <name name="102/2" language="en"/>
          <spotLocation id="ba_exit1_2_loc" netElementRef="ne_platform1" applicationDirection="reverse" pos="67">
            <linearCoordinate positioningSystemRef="mileage" measure="11767"/>
          </spotLocation>
          <isEurobalise positionInGroup="1"/>
        </balise>
      </balises>
      <baliseGroups>
        <baliseGroup id="bg_entry" numberOfBalisesInGroup="2">
          <name name="Entry signal A" language="en"/>
          <spotLocation id="bg_entry_loc" netElementRef="ne_approach" applicationDirection="normal" pos="380">
            <linearCoordinate positioningSystemRef="mileage" measure="11380"/>
          </spotLocation>
          <applicationType value="ETCS"/>
          <connectedWithInfrastructureElement ref="sig_a" type="physical"/>
          <functionalType value="signal"/>
          <isEurobaliseGroup countryID="900" groupID="101" isLinked="true" locationAccuracy="2"/>
        </baliseGroup>
        <baliseGroup id="bg_exit1" numberOfBalisesInGroup="2">
          <name name="Exit signal P1" language="en"/>
          <spotLocation id="bg_exit1_loc" netElementRef="ne_platform1" applicationDirection="reverse" pos="70">
            <linearCoordinate positioningSystemRef="mileage" measure="11770"/>
          </spotLocation>
          <applicationType value="ETCS"/>
          <connectedWithInfrastructureElement ref="sig_p1" type="physical"/>
          <functionalType value="signal"/>
          <isEurobaliseGroup countryID="900" groupID="102" isLinked="true" locationAccuracy="2"/>
        </baliseGroup>
      </baliseGroups>
      <borders>
        <border id="bo_west" type="area" isOpenEnd="true">
          <spotLocation id="bo_west_loc" netElementRef="ne_approach" applicationDirection="reverse" pos="0">
            <linearCoordinate positioningSystemRef="mileage" measure="11000"/>
          </spotLocation>
        </border>
      </borders>
      <bufferStops>
        <bufferStop id="bs_platform1" type="brakingBufferStop">
          <name name="Platform 1" language="en"/>
          <spotLocation id="bs_platform1_loc" netElementRef="ne_platform1" applicationDirection="normal" pos="240">
            <linearCoordinate positioningSystemRef="mileage" measure="11940"/>
          </spotLocation>
          <designator register="_Assets" entry="BS-0417"/>
        </bufferStop>
        <bufferStop id="bs_platform2" type="fixedBufferStop">
          <name name="Platform 2" language="en"/>
          <spotLocation id="bs_platform2_loc" netElementRef="ne_platform2" applicationDirection="normal" pos="300">
            <linearCoordinate positioningSystemRef="mileage" measure="12000"/>
          </spotLocation>
        </bufferStop>
        <bufferStop id="bs_ramp" type="HeadRamp">
          <name name="South ramp" language="en"/>
          <name name="Rampe Süd" language="de"/>
          <spotLocation id="bs_ramp_loc" netElementRef="ne_ramp" applicationDirection="normal" pos="200">
            <linearCoordinate positioningSystemRef="mileage" measure="11920"/>
          </spotLocation>
          <gmlLocations>
            <point srsName="urn:ogc:def:crs:EPSG::4326">
              <gml:pos>54.409856 10.234160</gml:pos>
            </point>
          </gmlLocations>
        </bufferStop>
        <bufferStop id="bs_siding" type="sleeperCross">
          <name name="Timber siding" language="en"/>
          <isValid from="2026-04-01" to="2027-10-31"/>
          <spotLocation id="bs_siding_loc" netElementRef="ne_siding" applicationDirection="normal" pos="160">
            <geometricCoordinate positioningSystemRef="wgs84" x="10.233529" y="54.409712"/>
          </spotLocation>
        </bufferStop>
      </bufferStops>
      <operationalPoints>
        <operationalPoint id="op_lindhaven">
          <name name="Lindhaven" language="en"/>
          <spotLocation id="op_lindhaven_loc" netElementRef="ne_station"/>
          <designator register="_Stations" entry="LHV"/>
        </operationalPoint>
      </operationalPoints>
      <signalsIS>
        <signalIS id="sig_a" isSwitchable="true">
          <name name="A" language="en"/>
          <spotLocation id="sig_a_loc" netElementRef="ne_approach" applicationDirection="normal" pos="400">
            <linearCoordinate positioningSystemRef="mileage" measure="11400"/>
          </spotLocation>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_p1" isSwitchable="true">
          <name name="P1" language="en"/>
          <spotLocation id="sig_p1_loc" netElementRef="ne_platform1" applicationDirection="reverse" pos="50">
            <linearCoordinate positioningSystemRef="mileage" measure="11750"/>
          </spotLocation>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_p2" isSwitchable="true">
          <name name="P2" language="en"/>
          <spotLocation id="sig_p2_loc" netElementRef="ne_platform2" applicationDirection="reverse" pos="50">
            <linearCoordinate positioningSystemRef="mileage" measure="11750"/>
          </spotLocation>
          <isTrainMovementSignal/>
        </signalIS>
      </signalsIS>
      <switchesIS>
        <switchIS id="sw_1" type="ordinarySwitch" continueCourse="left" branchCourse="right">
          <name name="W1" language="en"/>
          <spotLocation id="sw_1_loc" netElementRef="ne_approach" applicationDirection="normal" pos="600">
            <linearCoordinate positioningSystemRef="mileage" measure="11600"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_approach_throat" branchingSpeed="60"/>
          <rightBranch netRelationRef="nr_approach_lead" branchingSpeed="40"/>
        </switchIS>
        <switchIS id="sw_2" type="ordinarySwitch" continueCourse="right" branchCourse="left">
          <name name="W2" language="en"/>
          <spotLocation id="sw_2_loc" netElementRef="ne_throat" applicationDirection="normal" pos="100">
            <linearCoordinate positioningSystemRef="mileage" measure="11700"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_throat_platform2" branchingSpeed="40"/>
          <rightBranch netRelationRef="nr_throat_platform1" branchingSpeed="60"/>
        </switchIS>
        <switchIS id="sw_3" type="ordinarySwitch" continueCourse="left" branchCourse="right">
          <name name="W3" language="en"/>
          <spotLocation id="sw_3_loc" netElementRef="ne_lead" applicationDirection="normal" pos="120">
            <linearCoordinate positioningSystemRef="mileage" measure="11720"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_lead_ramp" branchingSpeed="60"/>
          <rightBranch netRelationRef="nr_lead_siding" branchingSpeed="40"/>
        </switchIS>
      </switchesIS>
      <tracks>
        <track id="tr_1" type="mainTrack">
          <name name="Track 1" language="en"/>
          <linearLocation id="tr_1_loc">
            <associatedNetElement netElementRef="ne_platform1" keepsOrientation="true"/>
          </linearLocation>
          <gmlLocations>
            <lineString srsName="urn:ogc:def:crs:EPSG::4326">
              <gml:posList>54.410000 10.230786 54.410000 10.235408</gml:posList>
            </lineString>
          </gmlLocations>
          <length type="physical" value="300"/>
        </track>
        <track id="tr_2" type="secondaryTrack">
          <name name="Track 2" language="en"/>
          <linearLocation id="tr_2_loc">
            <associatedNetElement netElementRef="ne_platform2" keepsOrientation="true"/>
          </linearLocation>
          <gmlLocations>
            <lineString srsName="urn:ogc:def:crs:EPSG::4326">
              <gml:posList>54.410000 10.230786 54.410108 10.235393</gml:posList>
            </lineString>
          </gmlLocations>
          <length type="physical" value="300"/>
        </track>
      </tracks>
      <trainDetectionElements>
        <trainDetectionElement id="ac_entry" type="axleCounter">
          <name name="Entry counter" language="en"/>
          <spotLocation id="ac_entry_loc" netElementRef="ne_approach" applicationDirection="both" pos="420">
            <linearCoordinate positioningSystemRef="mileage" measure="11420"/>
          </spotLocation>
        </trainDetectionElement>
        <trainDetectionElement id="ac_yard" type="axleCounter">
          <name name="Yard counter" language="en"/>
          <spotLocation id="ac_yard_loc" netElementRef="ne_lead" applicationDirection="both" pos="80">
            <linearCoordinate positioningSystemRef="mileage" measure="11680"/>
          </spotLocation>
        </trainDetectionElement>
      </trainDetectionElements>
    </functionalInfrastructure>
  </infrastructure>
  <interlocking>
    <assetsForInterlockings>
      <assetsForInterlocking id="assets">
        <endOfTracks>
          <endOfTrack id="eot_platform1" realisation="physicalEnd" elementNumber="1">
            <assetName name="End of platform 1" language="en"/>
            <belongsToOperationalPoint ref="op_lindhaven"/>
            <hasCommand ref="cmd_block" entityCode="BLK"/>
            <refersTo ref="bs_platform1"/>
          </endOfTrack>
          <endOfTrack id="eot_platform2" realisation="physicalEnd" elementNumber="2">
            <assetName name="End of platform 2" language="en"/>
            <belongsToOperationalPoint ref="op_lindhaven"/>
            <refersTo ref="bs_platform2"/>
          </endOfTrack>
          <endOfTrack id="eot_yard" realisation="endOfSupervision" elementNumber="3">
            <assetName name="Yard limit" language="en"/>
            <belongsToOperationalPoint ref="op_lindhaven"/>
            <refersTo ref="ac_yard"/>
          </endOfTrack>
        </endOfTracks>
        <switchesIL>
          <switchIL id="il_sw_2" isKeyLocked="false">
            <refersTo ref="sw_2"/>
            <branchLeft ref="tr_2"/>
            <branchRight ref="tr_1"/>
          </switchIL>
        </switchesIL>
        <signalsIL>
          <signalIL id="il_sig_a" function="entry">
            <refersTo ref="sig_a"/>
          </signalIL>
          <signalIL id="il_sig_p1" function="exit">
            <refersTo ref="sig_p1"/>
          </signalIL>
          <signalIL id="il_sig_p2" function="exit">
            <refersTo ref="sig_p2"/>
          </signalIL>
        </signalsIL>
        <routes>
          <route id="rt_platform1">
            <objectName name="A to platform 1" language="en"/>
            <facingSwitchInPosition inPosition="right">
              <refersToSwitch ref="il_sw_2"/>
            </facingSwitchInPosition>
            <routeEntry id="rt_platform1_entry">
              <refersTo ref="il_sig_a"/>
            </routeEntry>
            <routeExit id="rt_platform1_exit">
              <refersTo ref="eot_platform1"/>
            </routeExit>
          </route>
          <route id="rt_platform2">
            <objectName name="A to platform 2" language="en"/>
            <facingSwitchInPosition inPosition="right">
              <refersToSwitch ref="il_sw_2"/>
            </facingSwitchInPosition>
            <routeEntry id="rt_platform2_entry">
              <refersTo ref="il_sig_a"/>
            </routeEntry>
            <routeExit id="rt_platform2_exit">
              <refersTo ref="eot_platform2"/>
            </routeExit>
          </route>
          <route id="rt_yard">
            <objectName name="A to yard" language="en"/>
            <routeEntry id="rt_yard_entry">
              <refersTo ref="il_sig_a"/>
            </routeEntry>
            <routeExit id="rt_yard_exit">
              <refersTo ref="eot_yard"/>
            </routeExit>
          </route>
        </routes>
      </assetsForInterlocking>
    </assetsForInterlockings>
    <signalBoxes>
      <signalBox id="box_lindhaven">
        <hasName name="Lindhaven box" language="en"/>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="eot_platform1"/>
        </controlsTrackAsset>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="eot_platform2"/>
        </controlsTrackAsset>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="eot_yard"/>
        </controlsTrackAsset>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="il_sig_a"/>
        </controlsTrackAsset>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="il_sig_p1"/>
        </controlsTrackAsset>
        <controlsTrackAsset extentOfControl="fullControl">
          <connectedTrackAsset ref="il_sig_p2"/>
        </controlsTrackAsset>
        <controlsRoute ref="rt_platform1"/>
        <controlsRoute ref="rt_platform2"/>
        <controlsRoute ref="rt_yard"/>
      </signalBox>
    </signalBoxes>
    <specificInfrastructureManagers>
      <specificInfrastructureManager id="im_rules">
        <belongsToInfrastructureManager ref="manager"/>
        <ownsSetsOfAssets ref="assets"/>
        <usesTypes>
          <hasAspect id="aspect_stop" genericAspect="closed"/>
          <hasAspect id="aspect_go" genericAspect="proceed"/>
          <hasRouteType id="main_route" genericRouteType="normal"/>
          <hasOperatorCommand id="cmd_block" acronym="BLK">
            <name name="Block the track" language="en"/>
          </hasOperatorCommand>
        </usesTypes>
      </specificInfrastructureManager>
    </specificInfrastructureManagers>
  </interlocking>
  <visualizations>
    <infrastructureVisualizations>
      <infrastructureVisualization id="plan">
        <linearElementProjection id="plan_ne_approach" refersToElement="ne_approach">
          <coordinate x="0" y="100"/>
          <coordinate x="360" y="100"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_throat" refersToElement="ne_throat">
          <coordinate x="360" y="100"/>
          <coordinate x="460" y="100"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_platform1" refersToElement="ne_platform1">
          <coordinate x="460" y="100"/>
          <coordinate x="800" y="100"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_platform2" refersToElement="ne_platform2">
          <coordinate x="460" y="100"/>
          <coordinate x="510" y="50"/>
          <coordinate x="800" y="50"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_lead" refersToElement="ne_lead">
          <coordinate x="360" y="100"/>
          <coordinate x="420" y="160"/>
          <coordinate x="520" y="160"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_ramp" refersToElement="ne_ramp">
          <coordinate x="520" y="160"/>
          <coordinate x="760" y="160"/>
        </linearElementProjection>
        <linearElementProjection id="plan_ne_siding" refersToElement="ne_siding">
          <coordinate x="520" y="160"/>
          <coordinate x="570" y="210"/>
          <coordinate x="720" y="210"/>
        </linearElementProjection>
        <spotElementProjection id="plan_bs_platform1" refersToElement="bs_platform1">
          <coordinate x="800" y="100"/>
        </spotElementProjection>
        <spotElementProjection id="plan_bs_platform2" refersToElement="bs_platform2">
          <coordinate x="800" y="50"/>
        </spotElementProjection>
      </infrastructureVisualization>
    </infrastructureVisualizations>
  </visualizations>
</railML>
