package fnirs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// chromophore indexes the two kinds of haemoglobin.
type chromophore = int

const (
	hbo chromophore = iota
	hbr
)

const firstNM, stepNM = 650, 2

// extinction is that of HbO and HbR per molar and centimetre, to base 10, from
// firstNM on. Scott Prahl compiled it from the data of Gratzer and Kollias.
var extinction = [][2]float64{
	{368, 3750.12}, {356.8, 3642.64}, {345.6, 3535.16}, {335.2, 3427.68}, {325.6, 3320.2}, // 650 nm
	{319.6, 3226.56}, {314, 3140.28}, {308.4, 3053.96}, {302.8, 2967.68}, {298, 2881.4}, // 660 nm
	{294, 2795.12}, {290, 2708.84}, {285.6, 2627.64}, {282, 2554.4}, {279.2, 2481.16}, // 670 nm
	{277.6, 2407.92}, {276, 2334.68}, {274.4, 2261.48}, {272.8, 2188.24}, {274.4, 2115}, // 680 nm
	{276, 2051.96}, {277.6, 2000.48}, {279.2, 1949.04}, {282, 1897.56}, {286, 1846.08}, // 690 nm
	{290, 1794.28}, {294, 1741}, {298, 1687.76}, {302.8, 1634.48}, {308.4, 1583.52}, // 700 nm
	{314, 1540.48}, {319.6, 1497.4}, {325.2, 1454.36}, {332, 1411.32}, {340, 1368.28}, // 710 nm
	{348, 1325.88}, {356, 1285.16}, {364, 1244.44}, {372.4, 1203.68}, {381.2, 1152.8}, // 720 nm
	{390, 1102.2}, {398.8, 1102.2}, {407.6, 1102.2}, {418.8, 1101.76}, {432.4, 1100.48}, // 730 nm
	{446, 1115.88}, {459.6, 1161.64}, {473.2, 1207.4}, {487.6, 1266.04}, {502.8, 1333.24}, // 740 nm
	{518, 1405.24}, {533.2, 1515.32}, {548.4, 1541.76}, {562, 1560.48}, {574, 1560.48}, // 750 nm
	{586, 1548.52}, {598, 1508.44}, {610, 1459.56}, {622.8, 1410.52}, {636.4, 1361.32}, // 760 nm
	{650, 1311.88}, {663.6, 1262.44}, {677.2, 1213}, {689.2, 1163.56}, {699.6, 1114.8}, // 770 nm
	{710, 1075.44}, {720.4, 1036.08}, {730.8, 996.72}, {740, 957.36}, {748, 921.8}, // 780 nm
	{756, 890.8}, {764, 859.8}, {772, 828.8}, {786.4, 802.96}, {807.2, 782.36}, // 790 nm
	{816, 761.72}, {828, 743.84}, {836, 737.08}, {844, 730.28}, {856, 723.52}, // 800 nm
	{864, 717.08}, {872, 711.84}, {880, 706.6}, {887.2, 701.32}, {901.6, 696.08}, // 810 nm
	{916, 693.76}, {930.4, 693.6}, {944.8, 693.48}, {956.4, 693.32}, {965.2, 693.2}, // 820 nm
	{974, 693.04}, {982.8, 692.92}, {991.6, 692.76}, {1001.2, 692.64}, {1011.6, 692.48}, // 830 nm
	{1022, 692.36}, {1032.4, 692.2}, {1042.8, 691.96}, {1050, 691.76}, {1054, 691.52}, // 840 nm
	{1058, 691.32}, {1062, 691.08}, {1066, 690.88}, {1072.8, 690.64}, {1082.4, 692.44}, // 850 nm
	{1092, 694.32}, {1101.6, 696.2}, {1111.2, 698.04}, {1118.4, 699.92}, {1123.2, 701.8}, // 860 nm
	{1128, 705.84}, {1132.8, 709.96}, {1137.6, 714.08}, {1142.8, 718.2}, {1148.4, 722.32}, // 870 nm
	{1154, 726.44}, {1159.6, 729.84}, {1165.2, 733.2}, {1170, 736.6}, {1174, 739.96}, // 880 nm
	{1178, 743.6}, {1182, 747.24}, {1186, 750.88}, {1190, 754.52}, {1194, 758.16}, // 890 nm
	{1198, 761.84}, {1202, 765.04}, {1206, 767.44}, {1209.2, 769.8}, {1211.6, 772.16}, // 900 nm
	{1214, 774.56}, {1216.4, 776.92}, {1218.8, 778.4}, {1220.8, 778.04}, {1222.4, 777.72}, // 910 nm
	{1224, 777.36}, {1225.6, 777.04}, {1227.2, 776.64}, {1226.8, 772.36}, {1224.4, 768.08}, // 920 nm
	{1222, 763.84}, {1219.6, 752.28}, {1217.2, 737.56}, {1215.6, 722.88}, {1214.8, 708.16}, // 930 nm
	{1214, 693.44}, {1213.2, 678.72}, {1212.4, 660.52}, {1210.4, 641.08}, {1207.2, 621.64}, // 940 nm
	{1204, 602.24}, // 950 nm
}

func extinctionAt(nm float64) ([]float64, error) {
	at := (nm - firstNM) / stepNM
	if at < 0 || at > float64(len(extinction)-1) {
		return nil, fmt.Errorf("%g nm is outside the %d to %d nm for which we know haemoglobin's absorption; check the channel's name", nm, firstNM, firstNM+stepNM*(len(extinction)-1))
	}
	below := min(int(at), len(extinction)-2)
	a, b, share := extinction[below], extinction[below+1], at-float64(below)
	return []float64{a[hbo] + share*(b[hbo]-a[hbo]), a[hbr] + share*(b[hbr]-a[hbr])}, nil
}

// opticalDensity is against the mean light. A sample without light is a gap.
func opticalDensity(intensity []float64) []float64 {
	density := make([]float64, len(intensity))
	for i, light := range intensity {
		if density[i] = light; !(light > 0) {
			density[i] = math.NaN()
		}
	}
	mean := stats.Mean(density)
	for i, light := range density {
		density[i] = -math.Log10(light / mean)
	}
	return density
}

// beerLambert gives the changes of HbO and HbR in µM. More than two wavelengths are fitted by least squares.
func beerLambert(densities [][]float64, wavelengthsNM []float64, pathMM float64) (changes [2][]float64, err error) {
	// Wavelengths that absorb alike turn noise into haemoglobin. Those of real devices give under 10.
	const worstCondition = 50
	absorption, identity := mat.NewDense(len(densities), 2, nil), mat.NewDense(len(densities), len(densities), nil)
	for i, nm := range wavelengthsNM {
		row, err := extinctionAt(nm)
		if err != nil {
			return changes, err
		}
		absorption.SetRow(i, row)
		identity.Set(i, i, 1)
	}
	var inverse mat.Dense
	if mat.Cond(absorption, 2) > worstCondition || inverse.Solve(absorption, identity) != nil {
		return changes, errors.New("its wavelengths are too alike to tell HbO from HbR; it takes one on either side of 800 nm")
	}
	for kind := range changes {
		changes[kind] = make([]float64, len(densities[0]))
		for w, density := range densities {
			weight := inverse.At(kind, w) * 1e6 / (pathMM / 10)
			for i, value := range density {
				changes[kind][i] += weight * value
			}
		}
	}
	return changes, nil
}
