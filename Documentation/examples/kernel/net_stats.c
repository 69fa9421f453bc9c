// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A network driver's statistics. Its one device, sink0, counts what is sent to it. */
#include <linux/etherdevice.h>
#include <linux/module.h>
#include <linux/snapmod.h>

enum { PACKETS, BYTES, WORDS };

static const struct snapmod_metric metric = {
	.name = "sink_transmit",
	.type = SNAPMOD_COUNTER,
	.keys = "device",
	.fields = "packets,bytes",
	.mode = 0444,
	.flags = SNAPMOD_PERCPU,
	.contexts = 1,	/* it counts only with softirqs off */
};

static struct snapmod *sent;
static struct net_device *device;

struct sink {
	int series;
};

static netdev_tx_t transmit(struct sk_buff *skb, struct net_device *dev)
{
	struct sink *sink = netdev_priv(dev);

	snapmod_add_words(sent, sink->series, (s64[]){ 1, skb->len }, WORDS);
	dev_consume_skb_any(skb);
	return NETDEV_TX_OK;
}

/* This may not sleep. The packets and the bytes that it reports always agree. */
static void get_stats(struct net_device *dev, struct rtnl_link_stats64 *stats)
{
	struct sink *sink = netdev_priv(dev);
	u64 words[WORDS];

	snapmod_peek(sent, sink->series, words, WORDS);
	stats->tx_packets = words[PACKETS];
	stats->tx_bytes = words[BYTES];
}

static const struct net_device_ops ops = {
	.ndo_start_xmit = transmit,
	.ndo_get_stats64 = get_stats,
};

static int add_device(const char *name)
{
	int err, series = snapmod_series(sent, (const char *[]){ "device", name, NULL }, 0, NULL);

	if (series < 0)
		return series;
	device = alloc_netdev(sizeof(struct sink), name, NET_NAME_PREDICTABLE, ether_setup);
	if (!device)
		return -ENOMEM;
	*(struct sink *)netdev_priv(device) = (struct sink){ series };
	device->netdev_ops = &ops;
	device->flags |= IFF_NOARP;
	eth_hw_addr_random(device);
	err = register_netdev(device);
	if (err)
		free_netdev(device);
	return err;
}

static int __init net_stats_init(void)
{
	int err;

	sent = snapmod_declare(&metric, sizeof(metric), NULL);
	err = PTR_ERR_OR_ZERO(sent) ?: add_device("sink0");
	if (err)
		snapmod_put(sent);
	return err;
}
module_init(net_stats_init);

static void __exit net_stats_exit(void)
{
	unregister_netdev(device);
	free_netdev(device);
	snapmod_put(sent);
}
module_exit(net_stats_exit);

MODULE_DESCRIPTION("A network device that keeps its statistics in snapmod");
MODULE_LICENSE("Dual MIT/GPL");
