# The pan-European optical network of the COST 239 project: 11 cities and 26 links.
# It shows all eight demand levels at once. The probabilities are for illustration only.
name: COST239
source: Paris
sink: Copenhagen
defaults: {states: {0: 0.05, 1: 0.25, 2: 0.70}}
nodes:
  London: {attributes: {longitude: -0.13, latitude: 51.51}}
  Paris: {attributes: {longitude: 2.35, latitude: 48.86}}
  Brussels: {attributes: {longitude: 4.35, latitude: 50.85}}
  Amsterdam: {attributes: {longitude: 4.9, latitude: 52.37}}
  Luxembourg: {attributes: {longitude: 6.13, latitude: 49.61}}
  Zurich: {attributes: {longitude: 8.54, latitude: 47.38}}
  Milan: {attributes: {longitude: 9.19, latitude: 45.46}}
  Copenhagen: {attributes: {longitude: 12.57, latitude: 55.68}}
  Berlin: {attributes: {longitude: 13.4, latitude: 52.52}}
  Prague: {attributes: {longitude: 14.44, latitude: 50.08}}
  Vienna: {attributes: {longitude: 16.37, latitude: 48.21}}
links:
  - {id: Lon-Par, from: London, to: Paris, attributes: {length_km: 450}}
  - {id: Lon-Bru, from: London, to: Brussels, attributes: {length_km: 390}}
  - {id: Lon-Ams, from: London, to: Amsterdam, attributes: {length_km: 550}}
  - {id: Lon-Cop, from: London, to: Copenhagen, attributes: {length_km: 1310}}
  - {id: Par-Bru, from: Paris, to: Brussels, attributes: {length_km: 300}}
  - {id: Par-Lux, from: Paris, to: Luxembourg, attributes: {length_km: 400}}
  - {id: Par-Zur, from: Paris, to: Zurich, attributes: {length_km: 600}}
  - {id: Par-Mil, from: Paris, to: Milan, attributes: {length_km: 820}}
  - {id: Par-Ber, from: Paris, to: Berlin, attributes: {length_km: 1090}}
  - {id: Bru-Ams, from: Brussels, to: Amsterdam, attributes: {length_km: 210}}
  - {id: Bru-Lux, from: Brussels, to: Luxembourg, attributes: {length_km: 220}}
  - {id: Bru-Mil, from: Brussels, to: Milan, attributes: {length_km: 930}}
  - {id: Ams-Lux, from: Amsterdam, to: Luxembourg, attributes: {length_km: 390}}
  - {id: Ams-Cop, from: Amsterdam, to: Copenhagen, attributes: {length_km: 760}}
  - {id: Ams-Ber, from: Amsterdam, to: Berlin, attributes: {length_km: 660}}
  - {id: Cop-Ber, from: Copenhagen, to: Berlin, attributes: {length_km: 390}}
  - {id: Cop-Pra, from: Copenhagen, to: Prague, attributes: {length_km: 740}}
  - {id: Lux-Zur, from: Luxembourg, to: Zurich, attributes: {length_km: 350}}
  - {id: Lux-Pra, from: Luxembourg, to: Prague, attributes: {length_km: 730}}
  - {id: Zur-Mil, from: Zurich, to: Milan, attributes: {length_km: 320}}
  - {id: Zur-Pra, from: Zurich, to: Prague, attributes: {length_km: 565}}
  - {id: Zur-Vie, from: Zurich, to: Vienna, attributes: {length_km: 730}}
  - {id: Mil-Vie, from: Milan, to: Vienna, attributes: {length_km: 820}}
  - {id: Ber-Pra, from: Berlin, to: Prague, attributes: {length_km: 340}}
  - {id: Ber-Vie, from: Berlin, to: Vienna, attributes: {length_km: 660}}
  - {id: Pra-Vie, from: Prague, to: Vienna, attributes: {length_km: 320}}
