package kernel

var EachPath, AwkwardRanks = eachPath, awkwardRanks
