package synth

import "strings"

// headWords is the number of words that a topic has of its own.
const headWords = 20

// vocabulary lists the common words, then each topic's head words, then
// made-up words, all distinct.
func vocabulary(topics, size int) []string {
	terms := append(make([]string, 0, size), commonWords...)
	for _, topic := range namedTopics[:min(topics, len(namedTopics))] {
		terms = append(terms, strings.Fields(topic.words)...)
	}
	english := make(map[string]bool, len(terms))
	for _, term := range terms {
		english[term] = true
	}
	for n := 0; len(terms) < size; n++ {
		if word := madeUpWord(n); !english[word] {
			terms = append(terms, word)
		}
	}
	return terms
}

// madeUpWord spells n in three or more syllables, differently for each n.
func madeUpWord(n int) string {
	const (
		consonants = "bdfglmnprstvz"
		vowels     = "aeiou"
		syllables  = len(consonants) * len(vowels)
		short      = syllables * syllables * syllables
		scramble   = 104729 // coprime with short, so neighbours look unlike
	)
	n = n/short*short + n%short*scramble%short
	var word []byte
	for len(word) < 6 || n > 0 {
		s := n % syllables
		word = append(word, consonants[s/len(vowels)], vowels[s%len(vowels)])
		n /= syllables
	}
	return string(word)
}

var commonWords = strings.Fields(`
	said year new people time first last week two day make way well back still
	good three long next since part around including later early told work
	month end high number place group called come take think found want know
	world home set big small old great local public report plan change help
	second major recent several today start left show need look use point case
	expected important different large best right open close late full likely
	level term area side line fact idea example result reason problem question
	story news night morning city country family friend life name kind thing
	order form matter moment future past rest top half whole clear common
	simple special certain possible usual main final`)

var namedTopics = []struct{ name, words string }{
	{"astronomy", "telescope galaxy planet orbit star comet nebula asteroid lunar solar eclipse cosmic observatory gravity supernova meteor satellite spacecraft crater constellation"},
	{"cooking", "recipe oven garlic butter flour sauce onion bake simmer pepper dough roast skillet vinegar broth chop pastry spice kitchen marinade"},
	{"football", "goal striker league midfielder penalty coach referee stadium goalkeeper defender tackle kickoff offside fixture winger trophy corner halftime dribble relegation"},
	{"finance", "shares investor bank dividend profit bond earnings inflation stock lender equity portfolio currency merger broker debt revenue mortgage hedge treasury"},
	{"medicine", "patient doctor hospital vaccine surgery diagnosis symptom nurse infection therapy clinic dose tumour antibiotic fever cardiac prescription chronic ward immune"},
	{"music", "guitar album melody concert singer chord piano orchestra rhythm lyrics drummer violin chorus tempo jazz symphony ballad harmony soprano encore"},
	{"politics", "election voter parliament minister senate ballot campaign candidate coalition referendum opposition cabinet manifesto governor poll veto constituency debate mayor diplomat"},
	{"gardening", "soil seedling compost prune blossom mulch shrub weed greenhouse perennial tulip fertiliser lawn bulb trowel orchard rose sprout trellis foliage"},
	{"software", "compiler server database bug algorithm code browser debugger kernel cache syntax thread repository function query runtime deploy encryption interface script"},
	{"sailing", "yacht mast harbour anchor hull sail keel regatta skipper rudder tide deck starboard buoy mooring spinnaker knot marina helm rigging"},
	{"law", "court judge jury verdict lawyer appeal defendant trial witness plaintiff statute prosecutor testimony lawsuit sentence bail attorney evidence injunction acquittal"},
	{"weather", "storm rainfall forecast thunder hurricane drought humidity snow wind cloud frost lightning tornado blizzard monsoon fog hail breeze heatwave drizzle"},
	{"film", "movie actor director cinema screenplay sequel actress premiere trailer studio scene comedy thriller casting documentary stunt producer subtitle animation cameo"},
	{"aviation", "aircraft pilot runway airline cockpit airport flight jet altitude cabin takeoff landing hangar propeller fuselage turbulence radar boarding glider airspace"},
	{"education", "teacher student classroom exam school curriculum lesson homework university tuition pupil lecture diploma scholarship semester textbook campus tutor literacy graduate"},
	{"wildlife", "habitat species predator elephant migration wolf herd nest tiger poaching mammal savanna whale burrow eagle prey otter reptile antelope cub"},
	{"painting", "canvas portrait gallery brush pigment easel watercolour artist palette sketch mural fresco museum exhibition landscape varnish curator charcoal abstract impressionist"},
	{"cars", "engine sedan brake gearbox tyre driver clutch diesel steering chassis mileage exhaust dashboard horsepower garage bumper motorway ignition radiator coupe"},
	{"geology", "volcano earthquake magma granite mineral fossil sediment erosion tectonic basalt glacier limestone quartz lava crust seismic canyon bedrock strata geyser"},
	{"fashion", "dress designer fabric catwalk silk tailor denim boutique jacket couture wardrobe skirt leather velvet hem scarf knitwear sleeve vintage linen"},
	{"chess", "pawn bishop checkmate knight rook gambit queen grandmaster endgame castling stalemate opening blitz sacrifice chessboard tournament rating blunder defence king"},
	{"farming", "wheat harvest tractor cattle barley crop dairy livestock irrigation barn pasture maize plough grain sheep acre poultry silo fodder farmer"},
	{"chemistry", "molecule acid catalyst reaction solvent atom polymer oxygen compound ion hydrogen electron enzyme alkali titration isotope carbon reagent crystal laboratory"},
	{"railways", "train locomotive station platform carriage timetable railway commuter freight signal tunnel conductor ticket junction sleeper viaduct tram siding express gauge"},
}
