# Mends the four faults of station-v1.xml. Each row replaces one wrong value with the right one.
DELETE { ?element ?property ?wrong }
INSERT { ?element ?property ?right }
WHERE {
  VALUES (?element ?property ?wrong ?right) {
    (<bg_exit1> rail:connectedWithInfrastructureElement <sig_p01> <sig_p1>)
    (<bs_ramp> rail:type "HeadRamp" "headRamp")
    (<eot_yard> rail:belongsToOperationalPoint <ne_station> <op_lindhaven>)
  }
} ;
# The route to platform 2 needs switch W2 to the left.
DELETE { ?position rail:inPosition "right" }
INSERT { ?position rail:inPosition "left" }
WHERE { <rt_platform2> rail:facingSwitchInPosition ?position }
